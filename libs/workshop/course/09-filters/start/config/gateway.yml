# Where the gateway looks for your filters. Leave this as it is.
zuul.filter.root: <filters>
