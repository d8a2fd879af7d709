const MOST_ENTRIES = 200;
const LONGEST_KEY = 500;

/** Remembers a bounded number of results, since a query uses a few pictures many times. */
export function memoize<Result>(compute: (key: string) => Result): (key: string) => Result {
  const results = new Map<string, Result>();
  return (key) => {
    const known = results.get(key);
    if (known !== undefined) return known;
    const result = compute(key);
    if (results.size >= MOST_ENTRIES) results.clear();
    if (key.length <= LONGEST_KEY) results.set(key, result);
    return result;
  };
}
