// The body of Bokeh's labelling policy: every kth label, for the least k at which none collide.
const every = (k) => [...indices].filter((_, at) => at % k === 0)
for (let k = 1; ; k++) if (every(k).every((i, at, kept) => !at || distance(kept[at - 1], i) >= 8)) return every(k)
