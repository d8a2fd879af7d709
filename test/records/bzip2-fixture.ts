/** Three blocks, as `bzip2 -1` packs them. */
export const bzip2Fixture = {
  whole: Buffer.from('<r>one</r><r>two</r>\n'.repeat(12_000)),
  packed: Buffer.from(
    'QlpoMTFBWSZTWSu4X0cAN8rZgAAQAACABQIBlIAwALhEAMCAGAUqjExMRRIwiiR9FEjUUSMxRIzFEjZFEjcUSNRR' +
      'I7FEjMUSOIokcRRI9iiR2KJDMUFZJlNZK7hfRwA3ytmAABAAAIAFAgGUgDAAuEQAwIAYBSqMTExFEjCKJH0USNRR' +
      'IzFEjMUSNkUSNxRI1FEjsUSMxRI4iiRxFEj2KJHYokMxQVkmU1lj5WvPAB0J2YAAEAAAgAUCAZSAIACQIAYCaqjE' +
      'xMQkVihIr6EitQkVmEiswkVuoSK3CRWoSK7CRWYSK5QkVyhIr2EiuwkV+LuSKcKEhNOlQug=',
    'base64',
  ),
};
