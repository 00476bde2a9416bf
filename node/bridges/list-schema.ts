import { z } from 'zod'

/** Exporters and vehicles write an empty list as null, or not at all. */
export function listSchema<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? [])
}
