(: For each paragraph, the heading that it stands under and what follows it. :)
<outline>{
  for $para in //para
  return <para under="{$para/preceding-sibling::heading[1]}" next="{name($para/following-sibling::*[1])}"
    position="{count($para/preceding-sibling::para) + 1}"/>
}</outline>
