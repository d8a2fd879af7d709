(: The highest price in every run of five order lines. :)
sum(
  for sliding window $prices in //line/xs:decimal(@price)
    start at $first when true()
    only end at $last when $last - $first eq 4
  return max($prices)
)
