(: Items sold in each product category. :)
<categories>{
  for $line in /shop/orders/order[@state != 'cancelled']/line
  let $product := /shop/products/product[@sku = $line/@sku]
  group by $category := string($product/@category)
  let $sold := sum($line/@quantity ! xs:integer(.))
  order by $sold descending, $category
  return <category id="{$category}" sold="{$sold}"/>
}</categories>
