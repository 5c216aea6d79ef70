const whole = (number) => Math.round(number).toLocaleString('en');

export const median = (numbers) =>
  numbers.toSorted((one, other) => one - other)[Math.floor(numbers.length / 2)];

export function summarise(measured) {
  const ratio = (one, other) => measured[one].rate / measured[other].rate;
  const scale = Object.fromEntries(
    ['check', 'cancel', 'list'].map((name) => [name, ratio(name, `${name}Small`)]),
  );
  return {
    checkVsPeer: ratio('check', 'peer'),
    checkVsFloor: ratio('check', 'checkFloor'),
    cancelVsFloor: ratio('cancel', 'floor'),
    drainVsCancel: ratio('drain', 'cancel'),
    scaleRatio: Math.min(...Object.values(scale)),
    scale,
    ...measured,
  };
}

export function summariseImport(large, small, copy) {
  return { importVsCopy: copy.seconds / large.seconds, import: large, importSmall: small, copy };
}

export function printTable(figures) {
  console.table({ ...(figures.check && servingRows(figures)), ...importRows(figures) });
  if (figures.consoleMs) {
    const times = Object.entries(figures.consoleMs);
    console.table(times.map(([call, ms]) => ({ "the console's call": call, ms: whole(ms) })));
  }
}

function row(ours, beside, ratio, target, isMet) {
  return { ours, beside, ratio: ratio?.toFixed(2) ?? '', target, met: isMet ? 'yes' : 'NO' };
}

function importRows({ importVsCopy, import: large, importSmall, copy }) {
  const time = ({ seconds }) => `${seconds.toFixed(1)} s`;
  const cost = (run) => `${time(run)}, ${run.megabytes} MB`;
  const growth = large.seconds / importSmall.seconds;
  return {
    'import / COPY': row(
      cost(large),
      time(copy),
      importVsCopy,
      '0.5, < 300 MB',
      importVsCopy >= 0.5 && large.megabytes < 300,
    ),
    'import / a tenth': row(
      cost(large),
      cost(importSmall),
      growth,
      'about 10, < 180 s',
      growth < 11 && large.seconds < 180,
    ),
  };
}

function servingRows(figures) {
  const { check, peer, cancel, floor, drain, megabytes } = figures;
  const speed = ({ rate, p99 }) => `${whole(rate)}/s${p99 ? `, p99 ${p99.toFixed(1)} ms` : ''}`;
  const versus = (ours, other, least, also = '', alsoHolds = true) => {
    const ratio = ours.rate / other.rate;
    return row(speed(ours), speed(other), ratio, `${least}${also}`, ratio >= least && alsoHolds);
  };

  return {
    'check / peer': versus(check, peer, 3, ', lower p99', check.p99 < peer.p99),
    'check / floor': { ...versus(check, figures.checkFloor, 0), target: '', met: '' },
    'cancel / floor': versus(cancel, floor, 0.7, ', p99 < 100 ms', cancel.p99 < 100),
    'drain / cancel': versus(drain, cancel, 0.7),
    'check 1M / 100k': versus(check, figures.checkSmall, 0.8),
    'cancel 1M / 100k': versus(cancel, figures.cancelSmall, 0.8),
    'list 1M / 100k': versus(figures.list, figures.listSmall, 0.8),
    'sequential scans': row(`${figures.sequentialScans}`, '', null, '0', !figures.sequentialScans),
    'peak memory': row(
      `${megabytes.serve} MB serving`,
      `${megabytes.worker} MB draining`,
      null,
      '< 300 MB',
      Math.max(megabytes.serve, megabytes.worker) < 300,
    ),
  };
}
