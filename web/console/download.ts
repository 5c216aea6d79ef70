import { act } from './actions';

/** Reads a file's content now, and has the browser save it. The browser keeps `name` in a list. */
export function download(name: string, read: () => Promise<Blob>): void {
  act({
    subject: name,
    doing: 'Downloading…',
    failed: 'No file was saved',
    async run() {
      const link = document.createElement('a');
      link.href = URL.createObjectURL(await read());
      link.download = name;
      link.click();
      URL.revokeObjectURL(link.href);
      return undefined;
    },
  });
}

export const asJson = (value: unknown): Blob =>
  new Blob([JSON.stringify(value, null, 2)], { type: 'application/json' });
