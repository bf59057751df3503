flags: [true, False, yes, NO, on, Off, y, n]
numbers: [010, 0x1F, 0b11, 1_000, '1:30', 1:30, 1e3, 1.10, 1.0, 08, 0o10, -5, +7, .5, 12345678901234567890, 1.5e10]
date: 2024-01-02
nothing: ~
blank:
none: []
hollow: {}
404: not found
on: a key that YAML takes for true
'[a.b]': bracketed
nested: [[1, 2], [3]]
text: |
  two
  lines
tagged: !!str 12
base: &base
  a: 1
  b: 2
merged:
  <<: *base
  b: 3
  c: 4
