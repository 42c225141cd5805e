/** The name of a value in a generated enum: `enumName(Color, 0)` is `"RED"`. Undefined if it has no such value. */
export function enumName<
  Table extends Readonly<Record<string, number | bigint>>,
  Value extends number | bigint,
>(
  table: Table,
  value: Value,
): (keyof Table & string) | (Value extends Table[keyof Table] ? never : undefined);
export function enumName(
  table: Readonly<Record<string, number | bigint>>,
  value: number | bigint,
): string | undefined {
  return Object.keys(table).find((name) => table[name] === value);
}
