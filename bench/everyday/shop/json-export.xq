(: Orders as JSON. Each object has one member, because engines order members as they like. :)
serialize(
  array {
    for $order in /shop/orders/order
    return map { string($order/@id): array {
      for $line in $order/line return [string($line/@sku), xs:integer($line/@quantity)]
    } }
  },
  map { 'method': 'json', 'indent': false() }
)
