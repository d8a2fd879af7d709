(: Integer loops that stop early. :)
count(
  for $n in 2 to 50000
  where every $divisor in 2 to xs:integer(math:sqrt($n)) satisfies $n mod $divisor != 0
  return $n
)
