(: An Atom feed of the first events, with escaped links. :)
<feed xmlns="http://www.w3.org/2005/Atom">{
  for $event in array:subarray(parse-json(/*:feed/*:json), 1, 2000)?*
  where array:size($event?tags) > 1
  return <entry>
    <title>{ $event?user?name }</title>
    <link href="/events/{xs:integer($event?id)}?by={encode-for-uri($event?user?name)}"/>
    { for $tag in reverse($event?tags?*) return <category term="{$tag}"/> }
  </entry>
}</feed>
