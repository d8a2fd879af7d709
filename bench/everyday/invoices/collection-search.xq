(: One quarter's invoices that have a large line. :)
declare namespace i = 'urn:example:invoice';
for $invoice in collection('invoices')/i:invoice[i:line/i:amount > 850]
let $issued := xs:date($invoice/i:issued)
where $issued ge xs:date('2023-04-01') and $issued lt xs:date('2023-07-01')
order by xs:integer($invoice/@number)
return $invoice
