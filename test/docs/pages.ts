import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

import { parsers } from 'prettier/plugins/markdown';

export function trackedFiles() {
  return execFileSync('git', ['ls-files', '-z'], { encoding: 'utf8' })
    .split('\0')
    .filter(Boolean);
}

function flatten(node) {
  return [node, ...(node.children ?? []).flatMap(flatten)];
}

export function textOf(node) {
  return flatten(node)
    .map(({ value }) => value ?? '')
    .join('');
}

/** A Markdown file as the list of its syntax nodes, in reading order. */
export async function readPage(path, text = readFileSync(path, 'utf8')) {
  const nodes = flatten(await parsers.markdown.parse(text, {}));
  return {
    path,
    nodes,
    all: (...types) => nodes.filter(({ type }) => types.includes(type)),
    at: (node) => `${path}:${node.position.start.line}`,
  };
}

/** As GitHub names them: a repeated heading gets a number. */
function anchorsOf(page) {
  const slugs = page.all('heading').map((heading) =>
    textOf(heading)
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug);
    return earlier.length > 0 ? `${slug}-${earlier.length}` : slug;
  });
}

/** Each relative link, with the path from the root and the anchor that it leads to. */
export function linksOf(page) {
  return page
    .all('link', 'image', 'definition')
    .filter(({ url }) => !/^[a-z][a-z+]*:/iu.test(url))
    .map((node) => {
      const [file, anchor] = decodeURI(node.url).split('#');
      const path = file
        ? posix.join(posix.dirname(page.path), file).replace(/\/$/u, '')
        : page.path;
      return { path, anchor, label: `${page.at(node)}: ${node.url}` };
    });
}

export function brokenLinks(pages, files) {
  const anchors = new Map(pages.map((page) => [page.path, anchorsOf(page)]));
  const resolves = ({ path, anchor }) =>
    anchor === undefined
      ? files.some((file) => file === path || file.startsWith(`${path}/`))
      : anchors.get(path)?.includes(anchor);
  return pages
    .flatMap(linksOf)
    .filter((link) => !resolves(link))
    .map(({ label }) => label);
}

export function unknownYarnCommands(pages, known) {
  return pages.flatMap((page) =>
    page
      .all('code', 'inlineCode')
      .flatMap((node) =>
        [...node.value.matchAll(/\byarn +([\w:-]+)/gu)]
          .filter(([, name]) => !known.includes(name))
          .map(([command]) => `${page.at(node)}: ${command}`),
      ),
  );
}
