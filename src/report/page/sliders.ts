/** A slider, a number field and a derivative for each design variable. */
import { factorOf } from '../../format/unit-factor.js';
import type { ParameterValues } from '../../problem/types.js';
import { fieldText, formatNumber } from '../format.js';
import { find } from './dom.js';

interface Row {
  name: string;
  /** The field shows the value times this. The slider holds the plain value. */
  factor: number;
  range: HTMLInputElement;
  field: HTMLInputElement;
  slope: HTMLElement;
}

export class Sliders {
  private readonly rows: Row[];

  constructor(panel: HTMLElement, onChange: (name: string, value: number) => void) {
    this.rows = [...panel.querySelectorAll<HTMLElement>('[data-name]')].map((row) => ({
      name: row.dataset.name ?? '',
      factor: factorOf(row.dataset.unit ?? ''),
      range: find('[type=range]', row),
      field: find('[type=number]', row),
      slope: find('output', row),
    }));
    for (const { name, factor, range, field } of this.rows) {
      range.addEventListener('input', () => onChange(name, range.valueAsNumber));
      field.addEventListener('change', () => {
        if (field.reportValidity() && field.value !== '') onChange(name, field.valueAsNumber / factor);
      });
    }
  }

  /** A slider grows to take in a value beyond its end, which only a variable without that bound can have. */
  show(design: ParameterValues): void {
    for (const { name, factor, range, field } of this.rows) {
      const value = design[name];
      range.min = String(Math.min(Number(range.min), value));
      range.max = String(Math.max(Number(range.max), value));
      range.value = String(value);
      field.value = fieldText(value * factor);
    }
  }

  showGradient(gradient: ParameterValues | undefined): void {
    for (const { name, slope } of this.rows) {
      slope.textContent = gradient ? formatNumber(gradient[name], 4) : '';
      slope.dataset.value = String(gradient?.[name] ?? '');
    }
  }

  setLocked(isLocked: boolean): void {
    for (const { range, field } of this.rows) range.disabled = field.disabled = isLocked;
  }
}
