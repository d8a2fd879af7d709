(: Gives flat sections a structure: each heading starts a part. :)
<parts>{
  for $section in //section[heading]
  for tumbling window $blocks in $section/(* except (title, section))
    start $first when $first instance of element(heading)
  return <part of="{$section/@id}" name="{$first}" marked="{count($blocks//(em | code))}">{ $blocks[2] }</part>
}</parts>
