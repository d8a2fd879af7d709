(: Turns the manual into HTML. :)
declare function local:html($nodes as node()*) as node()* {
  for $node in $nodes
  return typeswitch ($node)
    case text() return $node
    case element(section) return <div id="{$node/@id}">{ local:html($node/node()) }</div>
    case element(title) return element { 'h' || count($node/ancestor::section) } { local:html($node/node()) }
    case element(para) return <p>{ local:html($node/node()) }</p>
    case element(list) return <ul>{ local:html($node/node()) }</ul>
    case element(item) return <li>{ local:html($node/node()) }</li>
    case element(link) return <a href="#{$node/@to}">{ local:html($node/node()) }</a>
    case element() return element { node-name($node) } { $node/@*, local:html($node/node()) }
    default return ()
};
<body>{ local:html(/manual/node()) }</body>
