(: An HTML table of customers by country and initial. :)
let $customers := /shop/customers/customer
let $initials := sort(distinct-values($customers/substring(name, 1, 1)))
return <table>
  <tr><th/>{ $initials ! <th>{ . }</th> }</tr>
  {
    for $country in sort(distinct-values($customers/@country/string()))
    return <tr><th>{ $country }</th>{
      for $initial in $initials
      return <td>{ count($customers[@country = $country][starts-with(name, $initial)]) }</td>
    }</tr>
  }
</table>
