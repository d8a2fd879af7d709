(: Filters JSON in its XML form. :)
<large>{
  for $event in json-to-xml(/feed/json)/*/*[*[@key = 'amount'] > 9000]
  return <event id="{$event/*[@key = 'id']}">{ string($event/*[@key = 'user']/*[@key = 'name']) }</event>
}</large>
