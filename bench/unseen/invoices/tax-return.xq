(: Net amounts and their range, for each quarter of a year and each rate of tax. :)
declare namespace i = 'urn:example:invoice';
for $quarter in 1 to 4, $rate in ('0.07', '0.19')
let $amounts := collection('invoices')/i:invoice[
  year-from-date(i:issued) = 2023 and (month-from-date(i:issued) + 2) idiv 3 = $quarter
]/i:line[@tax = $rate]/xs:decimal(i:amount)
return <return quarter="{$quarter}" rate="{$rate}" net="{sum($amounts)}" least="{min($amounts)}" most="{max($amounts)}"/>
