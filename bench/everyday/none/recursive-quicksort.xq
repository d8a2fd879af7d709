(: Recursion over sequences. :)
declare function local:sort($values as xs:integer*) as xs:integer* {
  if (count($values) <= 1) then $values
  else
    let $pivot := head($values)
    let $rest := tail($values)
    return (local:sort($rest[. < $pivot]), $pivot, local:sort($rest[. >= $pivot]))
};
local:sort(for $i in 1 to 20000 return ($i * $i * 7919) mod 100003)[position() mod 100 = 0]
