a: 1
a.b: 2
c.d: 1
c: 2
