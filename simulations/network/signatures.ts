import type { SignatureCheck, Verifier } from '../../keeper/ports.js'
import { type Signer, verifySignature } from '../../protocol/crypto/signature.js'
import { equalBytes, type Hex, toHex } from '../../protocol/encoding/bytes.js'

/** Real signatures. One that is seen being made is known to be good, and only the others are verified. */
export class Signatures {
  private readonly made = new Map<Hex, Omit<SignatureCheck, 'signature'>>()

  watch(signer: Signer): Signer {
    return {
      publicKey: signer.publicKey,
      sign: (signed) => {
        const signature = signer.sign(signed)
        this.made.set(toHex(signature), { key: signer.publicKey, signed })
        return signature
      },
    }
  }

  readonly verify: Verifier['one'] = (key, signature, signed) => {
    const made = this.made.get(toHex(signature))
    return (made?.key === key && equalBytes(made.signed, signed)) || verifySignature(key, signature, signed)
  }
}
