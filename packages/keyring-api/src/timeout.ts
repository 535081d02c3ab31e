/** Settles as `work` does, or rejects with `late()` after `milliseconds`. */
export async function withTimeout<Result>(
  work: Promise<Result>,
  milliseconds: number,
  late = (): Error => new Error(`No answer came in ${milliseconds} ms.`),
): Promise<Result> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const expiry = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      reject(late());
    }, milliseconds);
  });
  try {
    return await Promise.race([work, expiry]);
  } finally {
    clearTimeout(timer);
  }
}
