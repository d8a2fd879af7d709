import { randomUUID } from 'node:crypto';
import { randomSecret } from '../access/tokens.ts';
import type { FileServices } from '../api/file-writing.ts';
import type { ApiRequest } from '../api/request.ts';
import type { Answer, Route } from '../api/route.ts';
import { store } from '../api/routes/files.ts';
import { badRequest, Problem } from '../contract/problem.ts';
import { type FileStore, listAll } from '../storage/file-store.ts';
import {
  type AnnouncedPart,
  ANSWERS_PREFIX,
  TRANSFER_SECONDS,
  type Transfers,
} from '../storage/transfers.ts';
import { checksumOf, type Upload, uploadsOf } from '../storage/uploads.ts';

interface PartTicket {
  of: Upload;
  part: AnnouncedPart;
}

type Ticket =
  | PartTicket
  | { upload: string; crc32?: string }
  | { answer: string; mediaType: string };

/** Stands in for presigned S3 URLs: an unguessable ticket allows one kind of transfer for a while. */
export class LocalTransfers implements Transfers {
  readonly checksUploads = true;
  readonly #internal: FileStore;
  readonly #tickets = new Map<string, Ticket>();

  constructor(internal: FileStore) {
    this.#internal = internal;
  }

  /** Tickets end with the process, so the answers of an earlier one cannot be fetched any more. */
  async discardOldAnswers(): Promise<void> {
    for (const { path } of await listAll(this.#internal, ANSWERS_PREFIX)) {
      await this.#internal.delete(path);
    }
  }

  uploadUrl(path: string, origin: string, crc32?: string): Promise<string> {
    return Promise.resolve(this.#issue({ upload: path, crc32 }, origin));
  }

  partUrl(upload: Upload, part: AnnouncedPart, origin: string): Promise<string> {
    return Promise.resolve(this.#issue({ of: upload, part }, origin));
  }

  async answerUrl(body: Uint8Array, mediaType: string, origin: string): Promise<string> {
    const answer = ANSWERS_PREFIX + randomUUID();
    await this.#internal.write(answer, body);
    return this.#issue({ answer, mediaType }, origin);
  }

  routes(): Route<FileServices>[] {
    const path = '/v1/transfers/{ticket}';
    return [
      {
        method: 'PUT',
        path,
        summary: 'Takes an upload',
        permission: 'open',
        handle: (request, services) => {
          const ticket = this.#tickets.get(request.segments.ticket);
          if (ticket && 'part' in ticket) return storePart(ticket, request, services.files);
          if (!ticket || !('upload' in ticket)) throw expired();
          return store(ticket.upload, request, services, ticket.crc32);
        },
      },
      {
        method: 'GET',
        path,
        summary: 'Gives a large answer',
        permission: 'open',
        handle: async (request) => {
          const ticket = this.#tickets.get(request.segments.ticket);
          if (!ticket || !('answer' in ticket)) throw expired();
          const file = await this.#internal.read(ticket.answer);
          if (!file) throw expired();
          return { body: file.bytes, mediaType: ticket.mediaType, anySize: true };
        },
      },
    ];
  }

  #issue(ticket: Ticket, origin: string): string {
    const id = randomSecret();
    this.#tickets.set(id, ticket);
    setTimeout(() => {
      this.#tickets.delete(id);
      // What a failure leaves behind is discarded at the next start.
      if ('answer' in ticket) this.#internal.delete(ticket.answer).catch(() => undefined);
    }, TRANSFER_SECONDS * 1000).unref();
    return `${origin}/v1/transfers/${id}`;
  }
}

async function storePart(
  { of: upload, part }: PartTicket,
  request: ApiRequest,
  files: FileStore,
): Promise<Answer> {
  const bytes = await request.bytesUpTo(part.size);
  if (bytes?.length !== part.size || checksumOf(bytes) !== part.crc32)
    throw badRequest(
      `Part ${part.number} of ${upload.path} does not have the size and checksum that were announced.`,
    );
  const { etag } = await uploadsOf(files).putPart(upload, part, bytes);
  return { headers: { etag: `"${etag}"` } };
}

function expired(): Problem {
  const detail = 'This URL is wrong or has expired. Ask for a new one.';
  return new Problem({ status: 403, code: 'xqless:expired', detail });
}
