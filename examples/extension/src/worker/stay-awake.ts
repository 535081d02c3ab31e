/** Chrome stops a worker after 30 seconds with no event or API call, even while a user reads a prompt. */
export async function stayAwake<Result>(
  work: Promise<Result>,
): Promise<Result> {
  const timer = setInterval(() => {
    void chrome.runtime.getPlatformInfo();
  }, 20_000);
  return work.finally(() => clearInterval(timer));
}
