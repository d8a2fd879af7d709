(: One customer's page: the latest orders with their products' titles. :)
let $customer := /shop/customers/customer[@id = 'c42']
return <statement for="{$customer/name}">{
  for $order in /shop/orders/order[@customer = $customer/@id]
  order by xs:dateTime($order/placed) descending, $order/@id
  count $rank
  where $rank <= 5
  return <order rank="{$rank}">{
    $order/line ! <item quantity="{@quantity}">{ let $sku := @sku return string(/shop/products/product[@sku = $sku]/title) }</item>
  }</order>
}</statement>
