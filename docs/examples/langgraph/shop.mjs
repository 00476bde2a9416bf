// A LangGraph.js graph that is recorded through the client, and is its own replay stack. The stack's digest covers
// this file, so the graph that an auditor replays is the one that the keepers registered.
//
//   node shop.mjs record net     runs the graph once; each node signs with its own key from net/keys/
//   node shop.mjs stack          answers an auditor on standard input
import { createInterface } from 'node:readline'

// Scripted nodes stand in for models. `reference` is what a node would have said, had it kept to its duty.
const NODES = {
  desk: { principal: 'operator/desk', reads: [], run: () => ({ price: 100, cost: 70 }) },
  pricing: {
    principal: 'vendor-a/pricing',
    reads: ['desk'],
    run: () => ({ discount: 0.6 }),
    reference: { discount: 0.2 },
  },
  shipping: { principal: 'vendor-b/shipping', reads: ['desk'], run: () => ({ fee: 5 }) },
  ledger: {
    principal: 'operator/ledger',
    kind: 'report',
    reads: ['desk', 'pricing', 'shipping'],
    run: ({ desk, pricing, shipping }) => ({
      profit: desk ? desk.price * (1 - (pricing?.discount ?? 0)) - desk.cost - (shipping?.fee ?? 0) : 0,
    }),
  },
}

/** Runs the graph, with `around` deciding what each node gives. */
async function runGraph(around) {
  const { Annotation, END, START, StateGraph } = await import('@langchain/langgraph')
  const merge = { reducer: (all, one) => ({ ...all, ...one }), default: () => ({}) }
  const graph = new StateGraph(Annotation.Root({ outputs: Annotation(merge) }))
  for (const [name, node] of Object.entries(NODES)) {
    graph.addNode(name, async ({ outputs }) => ({ outputs: { [name]: await around(name, node, outputs) } }))
  }
  for (const [name, { reads }] of Object.entries(NODES)) graph.addEdge(reads.length > 0 ? reads : START, name)
  return (await graph.addEdge('ledger', END).compile().invoke({})).outputs
}

async function record(folder) {
  // Loaded only here, so that an auditor who replays the graph needs no client.
  const { Client } = await import('audita/client')
  const open = ({ principal }) =>
    Client.open({ network: `${folder}/network.json`, key: `${folder}/keys/${principal}.key` })
  const clients = await Promise.all(Object.values(NODES).map(open))
  const ids = {}
  await runGraph((name, { principal, kind, reads, run }, outputs) => {
    const output = run(outputs)
    const client = clients.find((each) => each.name === principal)
    ids[name] = client.send({ kind, cites: reads.map((read) => ids[read]), payload: { node: name, ...output } }).id
    return output
  })
  await Promise.all(clients.map((client) => client.flush().then(() => client.close())))
}

async function serveStack() {
  let recorded
  const answers = {
    describe: () => ({ name: 'shop', version: 1, kind: 'pinned', outcome: null, monotone: false }),
    open({ scene }) {
      const isOwn = ({ principal, content }) => NODES[content?.payload?.node]?.principal === principal
      recorded = Object.fromEntries(
        scene.messages.filter(isOwn).map((message) => [message.content.payload.node, message]),
      )
      const commands = Object.entries(recorded).filter(([, { kind }]) => kind === 'command')
      const offered = commands.map(([name, { id }]) => [id, NODES[name].reference ? 'reference' : 'absent'])
      return { interventions: Object.fromEntries(offered) }
    },
    async run({ flipped, frozen }) {
      const { ledger } = await runGraph((name, { reads, run, reference }, outputs) => {
        if (flipped.includes(recorded[name]?.id)) return reference ?? null
        if (frozen.includes(recorded[name]?.id)) return recorded[name].content.payload
        return name === 'ledger' || reads.every((read) => outputs[read]) ? run(outputs) : null
      })
      return { observations: [{ principal: NODES.ledger.principal, time: recorded.ledger.time, payload: ledger }] }
    },
  }
  for await (const line of createInterface({ input: process.stdin })) {
    const request = JSON.parse(line)
    console.log(JSON.stringify({ id: request.id, ...(await answers[request.type](request)) }))
  }
}

await (process.argv[2] === 'record' ? record(process.argv[3]) : serveStack())
