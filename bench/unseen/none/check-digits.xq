(: Gives account numbers their Luhn check digit, and writes them in groups. :)
declare function local:check-digit($number as xs:string) as xs:integer {
  let $sum := sum(
    for $code at $place in reverse(string-to-codepoints($number))
    let $digit := ($code - 48) * (1 + $place mod 2)
    return $digit idiv 10 + $digit mod 10
  )
  return (10 - $sum mod 10) mod 10
};
for $serial in 1 to 2000
let $number := string(40000000000 + $serial * 7907)
let $full := $number || local:check-digit($number)
return string-join((1, 5, 9) ! substring($full, ., 4), '-')
