(: The second page of the paragraphs that have a phrase, with the text around it. :)
let $phrase := 'cor da'
let $hits := //(para | item)[contains(., $phrase)]
return <hits total="{count($hits)}">{
  for $hit in subsequence($hits, 21, 20)
  let $before := substring-before($hit, $phrase)
  return <hit section="{$hit/ancestor::*[@id][1]/@id}">{
    substring($before, string-length($before) - 30), <b>{ $phrase }</b>, substring(substring-after($hit, $phrase), 1, 30)
  }</hit>
}</hits>
