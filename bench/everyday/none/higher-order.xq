(: Function items and arrays. :)
let $compose := function($f, $g) { function($x) { $g($f($x)) } }
let $step := $compose(function($x) { $x * 3 + 1 }, function($x) { $x mod 1009 })
let $values := for-each(1 to 100000, $step) => filter(function($x) { $x mod 2 = 0 })
let $pairs := array { for-each-pair($values, tail($values), function($a, $b) { abs($a - $b) }) }
return array:fold-left($pairs, 0, function($sum, $gap) { $sum + $gap })
