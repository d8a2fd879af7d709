(: Confirmed amounts and distinct tags by country. :)
for $event in parse-json(/feed/json)?*[?confirmed]
group by $country := $event?user?country
order by $country
return string-join(($country, xs:integer(sum($event?amount)), count(distinct-values($event?tags?*))), ':')
