(: A slug and a teaser for each paragraph. :)
<teasers>{
  for $para in //para
  let $text := normalize-space($para)
  where string-length($text) > 60 and not(starts-with($text, 'an'))
  return <teaser slug="{translate(substring($text, 1, 24), ' é.,', '-e')}">{
    upper-case(substring($text, 1, 1)) || substring-before(substring($text, 2) || '.', '.')
  }</teaser>
}</teasers>
