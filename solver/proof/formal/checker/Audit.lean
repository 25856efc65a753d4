import Lean
import Main

/-! After `lake build`, `lake env lean Audit.lean` prints what the theorem rests on.

It also lists each definition whose compiled code could differ from what the theorem is about: any of ours,
and any of Lean's own that `checker` is defined by. It leaves out Lean's primitives, such as the addition of
integers, and the text of the message for a bad index, which is part of every use of `a[i]?`. -/

open Lean

example : main = Checker.run checker := rfl

#print axioms checker
#print axioms main

/-- Everything that these constants are defined by. Proofs are left out, since they do not run. -/
partial def beneath (env : Environment) (seen : NameSet) : List Name → NameSet
  | [] => seen
  | name :: rest =>
    match seen.contains name, env.find? name with
    | false, some (.defnInfo info) =>
      beneath env (seen.insert name) (info.value.getUsedConstants.toList ++ rest)
    | _, _ => beneath env (seen.insert name) rest

run_meta do
  let env ← getEnv
  let used := (beneath env (.insert {} ``mkPanicMessageWithDecl) [``checker]).toArray
  let ours := (env.header.moduleNames.zip env.header.moduleData).flatMap fun (module, data) =>
    if [`Statement, `Checker, `Main].contains module.getRoot then data.constNames else #[]
  let differs (name : Name) := (Compiler.getImplementedBy? env name).isSome ||
    (env.find? name).any fun info => info.isUnsafe || info matches .opaqueInfo _ | .axiomInfo _
  let replaces (name : Name) := isExtern env name || (getExportNameFor? env name).isSome ||
    hasInitAttr env name || isIOUnitInitFn env name ||
    (Compiler.CSimp.ext.getState env).thmNames.contains name
  let doubtful := (used ++ ours).filter differs ++ ours.filter replaces
  logInfo m!"{used.size} constants define the checker. Unsafe, opaque or replaced: {doubtful}"
