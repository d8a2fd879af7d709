(: A numbered table of contents. :)
declare function local:contents($parent as element(), $prefix as xs:string) as element()* {
  for $section at $index in $parent/section
  let $number := $prefix || $index
  return <entry number="{$number}" title="{$section/title}" links="{count($section//link)}">{
    local:contents($section, $number || '.')
  }</entry>
};
<contents>{ local:contents(/manual, '') }</contents>
