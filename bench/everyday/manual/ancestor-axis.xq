(: An index of code terms with the trail of titles above each. :)
<index>{
  for $code in //code
  return <entry in="{$code/ancestor::section[1]/@id}" trail="{string-join($code/ancestor::section/title, ' / ')}">{ string($code) }</entry>
}</index>
