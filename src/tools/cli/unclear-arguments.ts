import type { Command } from 'commander';

const LOOKS_LIKE_FLAG = /^--[a-z][a-z-]*(=|$)/i;

/**
 * Makes a command and its subcommands refuse what Commander would silently read in its own way.
 * Commander keeps only the last of `--id A --id B`. After an unset variable, as in
 * `--reason $REASON --dry-run`, it takes the next flag as the value.
 */
export function refuseUnclearFlags(command: Command): void {
  for (const option of command.options) {
    const flag = option.long ?? option.flags;
    const values = new Set<string>();
    command.on(`option:${option.name()}`, (value?: string | null) => {
      if (typeof value !== 'string') return;
      if (LOOKS_LIKE_FLAG.test(value)) {
        command.error(`error: ${flag} needs a value, but is followed by the flag ${value}`);
      }
      // A repeatable flag collects its values in a list, so none of them is lost.
      const isRepeatable = Array.isArray(command.getOptionValue(option.attributeName()));
      if (values.add(value).size > 1 && !isRepeatable) {
        command.error(`error: ${flag} can be given only once. Run the command for each value.`);
      }
    });
  }
  command.commands.forEach(refuseUnclearFlags);
}

/** Makes a command and its subcommands refuse an empty value, which an unset variable gives. */
export function refuseEmptyValues(command: Command): void {
  for (const option of command.options) {
    command.on(`option:${option.name()}`, (value?: string | null) => {
      if (value?.trim() === '') command.error(`error: ${option.long} must not be empty`);
    });
  }
  command.hook('preAction', (_, running) => {
    if (running !== command) return;
    const empty = command.registeredArguments[command.args.findIndex((value) => !value.trim())];
    if (empty) command.error(`error: <${empty.name()}> must not be empty`);
  });
  command.commands.forEach(refuseEmptyValues);
}
