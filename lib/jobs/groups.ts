/** Cuts a list into groups of `size`. The last may be smaller. */
export function groupsOf<Member>(list: Member[], size: number): Member[][] {
  const groups: Member[][] = [];
  for (let start = 0; start < list.length; start += size) {
    groups.push(list.slice(start, start + size));
  }
  return groups;
}
