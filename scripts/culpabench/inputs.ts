// Reads what the command line names. A data folder holds either or both of
//
//   gsm8k/model-solutions.jsonl
//   who-and-when/SUBSET/*.json
import { existsSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { z } from 'zod'
import { readWhoAndWhen } from '../../node/bridges/traces/who-and-when.js'
import { fileError, numberedLines, readJsonFile, readTextFile } from '../../node/files/text.js'
import { compareText } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { InputError } from '../../protocol/errors.js'
import type { Inputs } from '../../simulations/culpabench/experiment.js'
import type { LabelledTrace } from '../../simulations/culpabench/experiments/who-and-when.js'
import { readProblems } from '../../simulations/pipeline/problems.js'
import { chatAt } from './endpoint.js'

export interface InputOptions {
  readonly data?: string | undefined
  readonly endpoint?: string | undefined
  readonly model?: string | undefined
  readonly live?: Inputs['live']
}

const PROBLEMS = join('gsm8k', 'model-solutions.jsonl')
const TRACES = 'who-and-when'

const labelSchema = z.object({
  question: z.string(),
  mistake_agent: z.string(),
  mistake_step: z.union([z.int().min(0), z.string().regex(/^\d+$/).transform(Number)], 'must be the number of a step'),
})

export async function readInputs({ data, endpoint: url, model, live }: InputOptions): Promise<Inputs> {
  if ((url === undefined) !== (model === undefined)) throw new InputError('usage', '--endpoint and --model go together')
  const chat =
    url === undefined || model === undefined ? undefined : chatAt({ url, model, apiKey: process.env.AUDITA_MODEL_KEY })
  const sets = data === undefined ? {} : await readData(data)
  if (live && !(chat && sets.problems))
    throw new InputError('usage', `--live needs --endpoint, --model, and --data with ${PROBLEMS}`)
  return { ...sets, chat, live }
}

async function readData(folder: string): Promise<Pick<Inputs, 'problems' | 'traces'>> {
  const [name, traces] = [join(folder, PROBLEMS), join(folder, TRACES)]
  if (!existsSync(name) && !existsSync(traces)) {
    throw new InputError('file', `${folder}: --data must be a folder that holds ${PROBLEMS}, or ${TRACES}/, or both`)
  }
  return {
    problems: existsSync(name) ? readProblems({ name, lines: numberedLines(await readTextFile(name)) }) : undefined,
    traces: existsSync(traces) ? await readTraces(traces) : undefined,
  }
}

async function readTraces(folder: string): Promise<LabelledTrace[]> {
  const listed = await readdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError(folder, error)))
  const files = listed.filter((file) => /\.json$/i.test(file)).sort(compareText)
  if (files.length === 0) throw new InputError('file', `${folder} holds no .json trace`)
  const traces: LabelledTrace[] = []
  for (const file of files) {
    const path = join(folder, file)
    const document = await readJsonFile(path)
    const { question, mistake_agent: agent, mistake_step: step } = readSchema(labelSchema, document, path)
    const imported = readWhoAndWhen(document, path)
    if (imported.length === 0) throw new InputError('malformed', `${path}: history holds no step`)
    const steps = imported.map(({ agent, to, cites, payload: { output } }) => ({
      agent,
      to,
      cites: cites.map((link) => imported.findIndex(({ key }) => key === link.key)),
      text: typeof output === 'string' ? output : JSON.stringify(output),
    }))
    traces.push({ subset: dirname(file), file, trace: { task: question, steps }, mistake: { agent, step } })
  }
  return traces
}
