(: Failed requests in a server log, rewritten. :)
for $line in tokenize(/feed/log, '\n')
where matches($line, '" [45]\d\d \d+$')
return replace($line, '^(\S+) \[(\d{4})-(\d\d)-(\d\d)T[^\]]+\] "(\w+) ([^"]+)" (\d+).*$', '$4.$3.$2|$7|$5|$6|$1')
