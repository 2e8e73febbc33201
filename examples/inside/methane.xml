<!-- United-atom methane of TraPPE: Martin and Siepmann, J. Phys. Chem. B 102, 2569 (1998). -->
<ForceField>
 <AtomTypes><Type name="CH4" class="CH4" element="C" mass="16.043"/></AtomTypes>
 <Residues><Residue name="CH4"><Atom name="C" type="CH4"/></Residue></Residues>
 <NonbondedForce coulomb14scale="0.833333" lj14scale="0.5">
  <Atom type="CH4" charge="0" sigma="0.373" epsilon="1.2305"/>
 </NonbondedForce>
</ForceField>
