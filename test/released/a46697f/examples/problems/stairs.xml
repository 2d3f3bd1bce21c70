<instance format="XCSP3" type="CSP">
  <variables>
    <array id="step" size="[3]" note="Each is higher than the one before"> 1..4 </array>
    <var id="top"> 3 4 5 </var>
  </variables>
  <constraints>
    <group>
      <extension>
        <list> %0 %1 </list>
        <supports> (1,2)(1,3)(1,4)(2,3)(2,4)(3,4) </supports>
      </extension>
      <args> step[0] step[1] </args>
      <args> step[1..2] </args>
    </group>
    <extension>
      <list> step[2] top </list>
      <conflicts> (*,5)(3,4)(4,3) </conflicts>
    </extension>
  </constraints>
</instance>
