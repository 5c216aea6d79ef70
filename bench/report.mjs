const whole = (number) => Math.round(number).toLocaleString('en');

export const median = (numbers) =>
  numbers.toSorted((one, other) => one - other)[Math.floor(numbers.length / 2)];

/** Adds the ratios. One whose part was not run is left undefined. */
export function summarise(figures) {
  const { peer, checkJournal, checkPlain, copy, journal = {} } = figures;
  const ratio = (one, other) => one && other && one.rate / other.rate;
  const scale =
    figures.check &&
    Object.fromEntries(
      ['check', 'cancel', 'list'].map((name) => [
        name,
        ratio(figures[name], figures[`${name}Small`]),
      ]),
    );
  return {
    checkVsPeer: ratio(checkJournal, peer),
    checkVsPeerUnlogged: ratio(figures.checkUnlogged, peer),
    checkCpuVsPeer: peer && peer.cpuMicroseconds / checkJournal.cpuMicroseconds,
    checkVsFloor: ratio(checkPlain, figures.checkFloor),
    checkWithJournal: ratio(checkJournal, checkPlain),
    cancelVsFloor: ratio(figures.cancel, figures.floor),
    cancelWithJournal: ratio(journal.cancelJournal, journal.cancelPlain),
    drainVsCancel: ratio(figures.drain, figures.cancel),
    importVsCopy: copy && copy.seconds / figures.import.seconds,
    scaleRatio: scale && Math.min(...Object.values(scale)),
    scale,
    // The part `scale` has a `check` of its own, which then replaces this one.
    check: checkJournal,
    ...figures,
  };
}

export function printTable(figures) {
  console.table({
    ...(figures.peer && checkRows(figures)),
    ...(figures.cancel && scaleRows(figures)),
    ...(figures.journal && journalRows(figures.journal)),
    ...(figures.saturation && saturationRows(figures.saturation)),
    ...(figures.mixed && loadRows(figures.mixed)),
    ...Object.assign({}, ...Object.values(figures.retention ?? {}).map(loadRows)),
    ...importRows(figures),
  });
  if (!figures.cancel) return;
  console.table(
    Object.fromEntries(
      ['check', 'list', 'cancel', 'floor'].map((name) => [name, costsOf(figures[name])]),
    ),
  );
  console.table(
    Object.entries(figures.consoleMs).map(([call, ms]) => ({
      "the console's call": call,
      ms: whole(ms),
    })),
  );
}

function row(ours, beside, ratio, target = '', isMet = true) {
  const met = isMet ? 'yes' : 'NO';
  return { ours, beside, ratio: ratio?.toFixed(2) ?? '', target, met: target && met };
}

const speed = ({ rate, p99 }) => `${whole(rate)}/s${p99 ? `, p99 ${p99.toFixed(1)} ms` : ''}`;
const time = (seconds) => `${seconds.toFixed(1)} s`;

function versus(ours, other, least = 0) {
  const ratio = ours.rate / other.rate;
  return row(speed(ours), speed(other), ratio, least ? `${least}` : '', ratio >= least);
}

function costsOf({ cpuMicroseconds, databaseCpuMicroseconds, walBytes }) {
  return {
    'µs in Node': whole(cpuMicroseconds),
    'µs in PostgreSQL': whole(databaseCpuMicroseconds),
    'bytes of WAL': whole(walBytes),
  };
}

function checkRows({ checkJournal, checkPlain, checkUnlogged, checkFloor, peer }) {
  return {
    'check, logged, journal / peer': versus(checkJournal, peer, 2.5),
    'check, unlogged / peer': versus(checkUnlogged, peer, 3),
    'check with journal / without': versus(checkJournal, checkPlain, 0.95),
    'check / floor': versus(checkPlain, checkFloor),
  };
}

function scaleRows(figures) {
  const { check, cancel, list, megabytes, sequentialScans } = figures;
  return {
    'cancel / floor': versus(cancel, figures.floor, 0.8),
    'drain / cancel': versus(figures.drain, cancel, 0.7),
    'check, large / small': versus(check, figures.checkSmall, 0.8),
    'cancel, large / small': versus(cancel, figures.cancelSmall, 0.8),
    'list, large / small': versus(list, figures.listSmall, 0.8),
    'check, two instances / one': versus(figures.checkOnTwo, check),
    'cancel, two instances / one': versus(figures.cancelOnTwo, cancel),
    'sequential scans': row(`${sequentialScans}`, '', null, '0', sequentialScans === 0),
    'peak memory': row(`${megabytes.serve} MB serving`, `${megabytes.worker} MB draining`),
  };
}

function journalRows({ cancelJournal, cancelPlain, endings, catchUpSeconds, makingSeconds }) {
  const ratio = catchUpSeconds / makingSeconds;
  return {
    'cancel with journal / without': versus(cancelJournal, cancelPlain, 0.75),
    [`restore ${whole(endings)} / make them`]: row(
      time(catchUpSeconds),
      time(makingSeconds),
      ratio,
      '< 1',
      ratio < 1,
    ),
  };
}

function saturationRows(load) {
  const wait = load.longestWaitSeconds;
  return {
    "a notice's longest wait": row(
      time(wait),
      `cancel at ${speed(load)}`,
      null,
      '< 15 s',
      wait < 15,
    ),
  };
}

function loadRows({ phases: { quiet, ...busy } }) {
  const wait = ({ p99, refused }) => `p99 ${p99?.toFixed(1)} ms, ${refused} refused`;
  return Object.fromEntries(
    Object.entries(busy).map(([name, phase]) => {
      const ratio = phase.p99 / quiet.p99;
      const isMet = ratio <= 10 && phase.refused === 0;
      const ours = `${wait(phase)}, for ${time(phase.seconds)}`;
      return [`checks while ${name}`, row(ours, wait(quiet), ratio, '< 10, none refused', isMet)];
    }),
  );
}

function importRows({ importVsCopy, import: large, importSmall, copy }) {
  const cost = ({ seconds, megabytes }) => `${time(seconds)}, ${megabytes} MB`;
  return {
    ...(copy && {
      'import / COPY': row(
        cost(large),
        time(copy.seconds),
        importVsCopy,
        '0.5',
        importVsCopy >= 0.5,
      ),
    }),
    'import, large / small': row(
      cost(large),
      cost(importSmall),
      large.seconds / importSmall.seconds,
    ),
  };
}
