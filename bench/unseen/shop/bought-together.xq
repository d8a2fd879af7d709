(: The products that are most often ordered along with one product. :)
let $others := //order[line/@sku = 'p17']/line/@sku[. != 'p17']
for $sku in distinct-values($others)
let $times := count($others[. = $sku])
order by $times descending, $sku
return <also sku="{$sku}" times="{$times}"/>
