// OpenAPI 3.1 descriptions, made from the routes and schemas by which the servers check requests.
import { z } from 'zod'
import { AGENT_ROUTES } from './agent-routes.js'
import { errorSchema } from './keeper-api.js'
import { KEEPER_ROUTES } from './keeper-routes.js'
import type { Route } from './route.js'

const SERVERS = {
  keeper: {
    title: 'AUDITA keeper',
    routes: KEEPER_ROUTES,
    scheme: {
      type: 'apiKey',
      in: 'header',
      name: 'Authorization',
      description:
        '`Audita ` and a signed credential in base64. A public network asks for one only of inbox and stream.',
    },
  },
  agent: {
    title: 'AUDITA signing sidecar',
    routes: AGENT_ROUTES,
    scheme: { type: 'http', scheme: 'bearer', description: 'The token in the access file that `audita agent` writes.' },
  },
} as const

export function openApiOf(server: keyof typeof SERVERS): object {
  const { title, routes, scheme } = SERVERS[server]
  const paths: Record<string, object> = {}
  for (const [name, route] of Object.entries<Route>(routes)) {
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operationOf(name, route) }
  }
  return {
    openapi: '3.1.0',
    info: { title, version: '1' },
    paths,
    components: { securitySchemes: { credential: scheme }, schemas: { Error: jsonSchemaOf(errorSchema) } },
  }
}

function operationOf(operationId: string, { summary, access, params, query, body, answer }: Route): object {
  const failure = { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } }
  return {
    operationId,
    summary,
    security: access === 'anyone' ? [] : [{ credential: [] }],
    parameters: [...parametersOf(params, 'path'), ...parametersOf(query, 'query')],
    ...(body && { requestBody: { required: true, content: contentOf(body) } }),
    responses: {
      200: { description: 'Success.', content: contentOf(answer) },
      default: { description: 'A refusal. 429 and 503 carry Retry-After.', content: failure },
    },
  }
}

function parametersOf(schema: z.ZodObject | undefined, place: 'path' | 'query'): object[] {
  const { properties = {}, required = [] } = schema ? jsonSchemaOf(schema) : {}
  return Object.entries(properties).map(([name, each]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema: each,
  }))
}

function contentOf(content: z.ZodType | string): object {
  return typeof content === 'string' ? { [content]: {} } : { 'application/json': { schema: jsonSchemaOf(content) } }
}

function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  const { $schema: _dialect, ...described } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  return described
}
