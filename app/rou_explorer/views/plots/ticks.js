// The body of Bokeh's tick formatter: it has `tick`, all the axis's `ticks`, and `log`.

// Decimals are easier to read than a power of ten, even when they are this many characters longer.
const ALLOWANCE = 3
const raised = (n) => [...String(n)].map((c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]).join("")
// Four digits may be a year, and take no comma.
const grouped = (text) => text.replace(/(?<![.\d])\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","))
const decimal = (x, places) => grouped(x.toFixed(Math.min(Math.max(places, 0), 100)))
const order = (x) => Math.floor(Math.log10(x) + 1e-3)
const largest = Math.max(...ticks.map(Math.abs))

if (log) {
  const power = order(tick), lead = Number((tick / 10 ** power).toPrecision(3))
  if (largest <= 1e5 && Math.min(...ticks) >= 1e-5) return grouped(String(Number(tick.toPrecision(6))))
  return `${lead === 1 ? "" : `${lead}×`}10${raised(power)}`
}
if (tick === 0) return "0"
// Every label has the digits that tell it from its neighbours, however far they are from zero.
const last = order(Math.abs(ticks[1] - ticks[0]) || largest), first = order(largest)
const plain = (x) => decimal(x, -last)
const scientific = (x) => `${decimal(x / 10 ** first, first - last)}×10${raised(first)}`
const short = first < 21 && plain(largest).length <= scientific(largest).length + ALLOWANCE
return (short ? plain : scientific)(tick).replace("-", "−")
