import type { Ref } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { addressOf, type Filter } from './addresses';
import { useDraft } from './drafts';
import type { Parent } from './parts';
import { tidied } from './wording';

const MAX_REASON_LENGTH = 256;

export const submitting = (handle: () => void) => (event: Event) => {
  event.preventDefault();
  handle();
};

interface FieldProps {
  label: string;
  type?: 'search' | 'date';
  /** Makes it a choice. Each key is a value, and has that value's label. */
  options?: Record<string, string>;
  required?: boolean;
  inputRef?: Ref<HTMLInputElement>;
  value: string;
  onInput: (text: string) => void;
}

/** It may hold an id or a token, which the browser must not correct, remember or send anywhere. */
export function Field({ label, type, options, inputRef, onInput, ...given }: FieldProps) {
  const id = useId();
  const shared = {
    ...given,
    id,
    onInput: (event: { currentTarget: { value: string } }) => onInput(event.currentTarget.value),
  };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {options ? (
        <select {...shared}>
          {Object.entries(options).map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        <input
          {...shared}
          {...(type === 'date' ? { type, max: '9999-12-30' } : type ? { type } : {})}
          ref={inputRef}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
        />
      )}
    </div>
  );
}

interface FilterFormProps {
  path: string;
  filter: Filter;
  fields: Record<string, Pick<FieldProps, 'label' | 'type' | 'options'>>;
}

/** Shows the filter that is in the address, and goes to a new address when it is changed. */
export function FilterForm({ path, filter, fields }: FilterFormProps) {
  const [typed, setTyped] = useDraft(addressOf(path, filter), filter);
  const apply = () => {
    const entries = Object.keys(fields).map((name) => [name, tidied(typed[name] ?? '')]);
    location.hash = addressOf(path, Object.fromEntries(entries) as Filter);
    setTyped();
  };
  return (
    <form class="panel filter" aria-label="Filter" onSubmit={submitting(apply)}>
      {Object.entries(fields).map(([name, field]) => (
        <Field
          key={name}
          {...field}
          value={typed[name] ?? ''}
          onInput={(text) => setTyped({ ...typed, [name]: text })}
        />
      ))}
      <button class="primary">Show</button>
    </form>
  );
}

interface ReasonProps {
  value: string;
  onInput: (text: string) => void;
  hint?: string;
  isOptional?: boolean;
}

/** A reason that is too long is refused, not cut: its end may be what matters. */
export function ReasonField({ value, onInput, hint, isOptional }: ReasonProps) {
  const id = useId();
  const field = useRef<HTMLTextAreaElement>(null);
  const { length } = Array.from(value.trim());
  const isTooLong = length > MAX_REASON_LENGTH;

  useLayoutEffect(() => {
    const tooLong = isTooLong ? `Shorten the reason to ${MAX_REASON_LENGTH} characters.` : '';
    field.current?.setCustomValidity(length > 0 || isOptional ? tooLong : 'Give a reason.');
  }, [length]);

  return (
    <div class="field">
      <label for={id}>Reason{isOptional && ' (optional)'}</label>
      <textarea
        id={id}
        ref={field}
        rows={3}
        dir="auto"
        required={!isOptional}
        autocomplete="off"
        aria-describedby={`${id}-hint`}
        aria-invalid={isTooLong}
        value={value}
        onInput={({ currentTarget }) => onInput(currentTarget.value)}
      />
      <p id={`${id}-hint`} class="hint">
        <span>{hint ?? 'It is sent to Alipay+, so leave personal details out.'}</span>
        <span class={isTooLong ? 'over' : ''}>
          {length} / {MAX_REASON_LENGTH}
        </span>
      </p>
    </div>
  );
}

interface ConfirmationProps extends Parent {
  title: string;
  action: string;
  onConfirm: () => void;
  setIsOpen: (isOpen: false) => void;
}

/** The browser's own dialog holds the focus, closes at Escape, and gives the focus back. */
export function Confirmation({ title, action, onConfirm, setIsOpen, children }: ConfirmationProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={`${id}-title`}
      aria-describedby={id}
      onClose={() => setIsOpen(false)}
    >
      <form method="dialog" onSubmit={onConfirm}>
        <h2 id={`${id}-title`}>{title}</h2>
        <div id={id} class="stack">
          {children}
        </div>
        <div class="actions">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button class="danger">{action}</button>
        </div>
      </form>
    </dialog>
  );
}
