(: Gross amounts by supplier, over a thousand documents. :)
declare default element namespace 'urn:example:invoice';
<suppliers>{
  for $invoice in collection('invoices')/invoice
  let $gross := sum($invoice/line/(xs:decimal(amount) * (1 + xs:decimal(@tax))))
  group by $supplier := string($invoice/supplier/@id)
  order by $supplier
  return <supplier id="{$supplier}" invoices="{count($invoice)}" gross="{round(sum($gross), 2)}"/>
}</suppliers>
