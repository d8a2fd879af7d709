(: A spreadsheet export with formatted dates and amounts. :)
string-join(
  for $order in /shop/orders/order
  return string-join((
    upper-case($order/@id),
    format-dateTime(xs:dateTime($order/placed), '[D01] [MNn] [Y0001] [H01]:[m01]'),
    format-number(sum($order/line/xs:decimal(@price)), '#,##0.00')
  ), ';'),
  '&#10;'
)
