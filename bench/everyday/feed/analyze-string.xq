(: Bytes sent for each status, from the first lines of a server log. :)
for $line in subsequence(tokenize(/feed/log, '\n'), 1, 5000)
let $groups := analyze-string($line, '" (\d+) (\d+)$')/fn:match/fn:group
let $bytes := xs:integer($groups[2])
group by $status := string($groups[1])
order by $status
return $status || ':' || sum($bytes)
