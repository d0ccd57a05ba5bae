// Reads typed numbers as the server will, and queries those that look like slips.
window.canChecks = (() => {
  const KPA_PER_UNIT = { kPa: 1, bar: 100, psi: 6.894757, m: 9.80665 };
  // A dropped, doubled or misplaced digit moves a figure further than this; ordinary scatter does not.
  const [LOW_SHARE, HIGH_SHARE] = [0.6, 1.5];
  const [LOW_PRESSURE_SHARE, HIGH_PRESSURE_SHARE] = [0.3, 3];
  const CANS_FOR_A_MIDDLE = 3;

  // Blank is null, and what cannot be read is NaN. "1,250" could be two numbers, so it is not read.
  function number(text) {
    const typed = text.trim();
    if (!typed) return null;
    if (/^[1-9]\d{0,2},\d{3}$/.test(typed) || !/^(\d+[.,]?\d*|[.,]\d+)$/.test(typed)) return NaN;
    return Number(typed.replace(",", "."));
  }

  const rounded = (value) => Number(value.toPrecision(2));

  function volumeQuery(can, audit, plot) {
    const volume = number(can.volume);
    if (volume === 0) return { text: "zero" };
    const others = audit.cans.filter((other) => other !== can).map((other) => number(other.volume)).filter((ml) => ml > 0);
    const byOthers = others.length >= CANS_FOR_A_MIDDLE;
    const usual = byOthers
      ? others.sort((a, b) => a - b)[Math.floor(others.length / 2)]
      : (plot.lph * number(audit.minutes)) / 0.06;
    const odd = usual > 0 && (volume < LOW_SHARE * usual || volume > HIGH_SHARE * usual);
    return odd ? { text: byOthers ? "unlikeOthers" : "unlikeDesign", usual: rounded(usual) } : null;
  }

  function pressureQuery(can, audit, plot) {
    const usual = plot.kpa / KPA_PER_UNIT[audit.unit];
    const share = number(can.pressure) / usual;
    const odd = share < LOW_PRESSURE_SHARE || share > HIGH_PRESSURE_SHARE;
    return odd ? { text: "oddPressure", usual: rounded(usual), unit: audit.unit } : null;
  }

  // `name` is "volume" or "pressure". A query's `text` names its wording in the form's data attributes.
  function query(can, name, audit, plot) {
    const value = number(can[name]);
    if (value === null) return null;
    if (Number.isNaN(value)) return { text: "unreadable", blocking: true };
    if (can.confirmed?.[name] === can[name]) return null;
    return (name === "volume" ? volumeQuery : pressureQuery)(can, audit, plot);
  }

  return { number, query };
})();
