import { readFileSync } from 'node:fs';

/** Reads a V8 heap snapshot, to search its strings and say what retains one. */
export function readSnapshot(file) {
  const { snapshot, nodes, edges, strings } = JSON.parse(
    readFileSync(file, 'utf8'),
  );
  const { node_fields: nodeFields, edge_fields: edgeFields } = snapshot.meta;
  const [[nodeTypes], [edgeTypes]] = [
    snapshot.meta.node_types,
    snapshot.meta.edge_types,
  ];
  const edgeCountAt = nodeFields.indexOf('edge_count');
  const typeOf = (node) => nodeTypes[nodes[node]];
  const nameOf = (node) => strings[nodes[node + 1]];

  const firstEdges = new Map();
  for (let node = 0, edge = 0; node < nodes.length; node += nodeFields.length) {
    firstEdges.set(node, edge);
    edge += nodes[node + edgeCountAt] * edgeFields.length;
  }
  const edgesOf = (node) =>
    Array.from({ length: nodes[node + edgeCountAt] }, (_, index) => {
      const at = firstEdges.get(node) + index * edgeFields.length;
      const type = edgeTypes[edges[at]];
      const isIndexed = type === 'element' || type === 'hidden';
      return {
        type,
        name: isIndexed ? edges[at + 1] : strings[edges[at + 1]],
        to: edges[at + 2],
      };
    });

  // A search from the root, breadth first, gives each node its nearest retainer.
  const retainers = new Map([[0, undefined]]);
  for (const from of retainers.keys()) {
    for (const { type, name, to } of edgesOf(from)) {
      if (type !== 'weak' && !retainers.has(to)) {
        retainers.set(to, { from, name });
      }
    }
  }

  const isRope = (node) => typeOf(node) === 'concatenated string';

  /** V8 keeps a string that was built with `+` as a tree of its parts. */
  function textOf(root) {
    let text = '';
    for (const waiting = [root]; waiting.length > 0;) {
      const node = waiting.pop();
      if (isRope(node)) {
        const parts = edgesOf(node);
        waiting.push(
          ...['second', 'first'].flatMap(
            (half) => parts.find(({ name }) => name === half)?.to ?? [],
          ),
        );
      } else {
        text += nameOf(node);
      }
    }
    return text;
  }

  function pathTo(node) {
    const steps = [];
    for (
      let step = retainers.get(node);
      step;
      step = retainers.get(step.from)
    ) {
      steps.unshift(
        `${nameOf(step.from).slice(0, 40)}.${String(step.name).slice(0, 40)}`,
      );
    }
    return steps.join(' > ');
  }

  const texts = [...retainers]
    .filter(
      ([node, retainer]) =>
        (typeOf(node) === 'string' || isRope(node)) && !isRope(retainer.from),
    )
    .map(([node]) => ({ node, text: textOf(node) }));
  const allText = [...new Set(texts.map(({ text }) => text))].join('\n');

  /** The path from the root to a string that contains `needle`, if there is one. */
  return (needle) => {
    const found =
      allText.includes(needle) &&
      texts.find(({ text }) => text.includes(needle));
    return found ? pathTo(found.node) : undefined;
  };
}
