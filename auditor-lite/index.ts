// The entry point `audita/auditor`: verify a record, audit a case and replay a bundle, from any copies of the log.
export { parsePolicy } from '../protocol/tlog/policy.js'
export { type Bundle, openBundle } from './record/bundle/bundle.js'
export type { LogSource } from './record/copies/source.js'
export { type Verification, type VerifyOptions, verifyLog } from './record/verify/verify.js'
export type { Certificate, Certification, Receipt, Repair, Trial, VariableFinding } from './replay/attribution.js'
export { absentMessages } from './replay/stack/absence.js'
export { equationsStack } from './replay/stack/equations-stack.js'
export type {
  Intervention,
  Observation,
  ReplaySession,
  ReplayStack,
  Run,
  Scene,
  SceneMessage,
  SceneOmission,
} from './replay/stack/stack.js'
export { stackDigest } from './replay/stack/stack-digest.js'
export { type AuditOptions, auditAndBundle, type BundledAudit } from './verdict/bundle/bundled.js'
export { type Reproduction, replayBundle } from './verdict/bundle/reproduce.js'
export { type Case, readCase } from './verdict/case/case.js'
export { readStandard, type Standard } from './verdict/standard/standard.js'
export type { Breach, DutyFinding, Finding, Harm, Note, PrincipalVerdict, Verdict } from './verdict/verdict.js'
