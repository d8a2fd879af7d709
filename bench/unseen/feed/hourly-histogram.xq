(: A bar of text for the requests in each hour, without regular expressions. :)
let $hours := tokenize(/feed/log, '&#10;') ! xs:integer(substring(substring-after(substring-before(., ']'), '['), 12, 2))
for $hour in 0 to 23
let $requests := count(index-of($hours, $hour))
return ``[`{format-integer($hour, '00')}` `{string-join((1 to $requests idiv 25) ! '#')}` `{$requests}`]``
