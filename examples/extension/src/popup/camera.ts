import jsQR from 'jsqr';

const PAUSE_MS = 60;

/** Plays the camera in `video`, and reports each QR code that it sees, until `signal` fires. */
export async function watchCamera(
  video: HTMLVideoElement,
  onText: (text: string) => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const stream = await navigator.mediaDevices.getUserMedia({ video: true });
  try {
    video.srcObject = stream;
    while (!signal.aborted) {
      const text = readFrame(video);
      if (text) {
        await onText(text);
      }
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
  } finally {
    stream.getTracks().forEach((track) => track.stop());
  }
}

function readFrame(video: HTMLVideoElement): string | undefined {
  const { videoWidth: width, videoHeight: height } = video;
  if (width === 0) {
    return undefined;
  }
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context?.drawImage(video, 0, 0);
  const image = context?.getImageData(0, 0, width, height);
  return image && jsQR.default(image.data, width, height)?.data;
}
