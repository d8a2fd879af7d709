interface MediaRange {
  type: string;
  subtype: string;
  /** The client's `q`, or the server's `qs`. */
  quality: number;
}

const QUALITY = /;\s*qs?\s*=\s*([\d.]+)/i;

function parseRange(text: string): MediaRange {
  const [type, subtype = '*'] = text.split(';')[0].trim().toLowerCase().split('/');
  return { type, subtype, quality: Number(QUALITY.exec(text)?.[1] ?? 1) || 0 };
}

function overlap(left: MediaRange, right: MediaRange): boolean {
  const agree = (one: string, other: string): boolean =>
    one === other || one === '*' || other === '*';
  return agree(left.type, right.type) && agree(left.subtype, right.subtype);
}

function precision({ type, subtype }: MediaRange): number {
  return Number(type !== '*') + Number(subtype !== '*');
}

/** How closely a function's `%rest:consumes` fits a body: higher is closer, and -1 not at all. */
export function consumption(consumes: string[], contentType: string | undefined): number {
  if (consumes.length === 0) return 0;
  const sent = parseRange(contentType ?? '*/*');
  const fitting = consumes.map(parseRange).filter((range) => overlap(range, sent));
  return Math.max(-1, ...fitting.map((range) => 1 + precision(range)));
}

export interface Offer {
  /** Absent if the function names no type in full. */
  mediaType?: string;
  /** Compared from left to right; higher is better. */
  rank: number[];
}

/** Negative if `left` is the better one. */
export function compareRanks(left: number[], right: number[]): number {
  const index = left.findIndex((each, place) => each !== right[place]);
  return index < 0 ? 0 : right[index] - left[index];
}

/** The best of a function's `%rest:produces` for an `Accept` header, if the client takes any. */
export function bestOffer(produces: string[], accept: string | undefined): Offer | undefined {
  const accepted = (accept || '*/*')
    .split(',')
    .map(parseRange)
    .sort((left, right) => precision(right) - precision(left));
  if (produces.length === 0)
    return { rank: [Math.max(...accepted.map(({ quality }) => quality)), -1, 0, 0] };
  const offers = produces.flatMap((text): Offer[] => {
    const offered = parseRange(text);
    const range = accepted.find((each) => overlap(each, offered));
    if (!range || range.quality === 0) return [];
    const mediaType = precision(offered) === 2 ? text.replace(QUALITY, '') : undefined;
    return [
      { mediaType, rank: [range.quality, precision(range), offered.quality, precision(offered)] },
    ];
  });
  return offers.sort((left, right) => compareRanks(left.rank, right.rank)).at(0);
}
