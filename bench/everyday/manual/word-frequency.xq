(: The hundred commonest words. :)
(
  for $word in //para/tokenize(lower-case(.), '[\s.,]+')[. != '']
  group by $key := $word
  order by count($word) descending, $key
  return $key || ':' || count($word)
)[position() <= 100]
